"""`regensim report`: result folders become sections of tables and charts, and those a page and files."""
