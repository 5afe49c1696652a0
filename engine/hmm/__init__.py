"""Multi-stream HMMs with tree-tied states."""
