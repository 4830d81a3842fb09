"""What the command shows in the terminal. Users' text is never read as markup."""
