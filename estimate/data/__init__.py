"""Sources, users' tables and recipes. This layer knows no model."""
