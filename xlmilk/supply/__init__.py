"""The milk that a plant will get: projected from categories or lab results, or given load by load."""
