"""The report on reserves from claims triangles."""
