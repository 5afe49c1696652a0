"""The voice format, corpora and voice building. Internal to shengyun."""
