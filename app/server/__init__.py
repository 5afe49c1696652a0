"""The HTTP server: OpenAI's speech API and the pages. It needs the `server` extra."""
