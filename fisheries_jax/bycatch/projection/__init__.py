"""What each analysis's draws lead to under future effort, and the manager's questions."""
