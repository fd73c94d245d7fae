"""The cores, memory and disk that a build runs on."""
