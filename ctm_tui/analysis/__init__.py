"""The plugin contract: parameters, tasks, reports and discovery."""
