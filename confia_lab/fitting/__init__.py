"""From observed lives to estimates."""
