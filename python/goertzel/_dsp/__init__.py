"""Signal processing that the tuner and the receivers both need."""
