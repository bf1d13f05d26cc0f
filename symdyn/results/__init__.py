"""The theorems that a paper would state of a model, each with its working."""
