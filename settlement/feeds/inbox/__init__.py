"""The watched folder. A taken file leaves it; a refused one moves to `refused/` with its reason."""
