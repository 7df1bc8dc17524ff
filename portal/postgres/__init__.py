"""The database backend that DATABASE_URL gets when it names PostgreSQL."""
