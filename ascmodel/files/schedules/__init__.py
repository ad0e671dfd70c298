"""Schedule files: JSON, a table, or the xlsx plan. docs/plans.md describes them."""
