"""Run by Alembic, on the connection that `upgrading` holds."""

from alembic import context

context.configure(**context.config.attributes)
context.run_migrations()
