"""Signal processing and models: arrays in, arrays out. Internal to shengyun."""
