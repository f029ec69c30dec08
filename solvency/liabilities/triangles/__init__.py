"""Claims reserves from triangles."""
