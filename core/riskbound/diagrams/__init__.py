"""What the diagram compilers share: encodings, flat diagrams and their evaluation."""
