"""What keeps a process within its memory: budgets for work in hand, caches, and reading large documents."""
