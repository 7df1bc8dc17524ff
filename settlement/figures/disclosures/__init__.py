"""The figures of Section 3.2.5, from feeds by Resource and by offer."""
