"""Claims triangles, as a list of amounts or laid out as a triangle."""
