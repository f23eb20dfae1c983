"""Tools for the other steps: automorphisms of a graph, stabiliser chains and normal forms."""
