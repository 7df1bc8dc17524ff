"""The audit log's table, and the changes that enter it by themselves. Views use `portal.audit`."""
