"""Every part of the farm priced from its size and loads. There is a module for each part."""
