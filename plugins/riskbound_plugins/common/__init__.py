"""What several plugins share. It is written against the public modules, as they are."""
