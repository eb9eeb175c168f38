"""The greatest load: plastic steel and equivalent imperfections, pushed past the peak."""
