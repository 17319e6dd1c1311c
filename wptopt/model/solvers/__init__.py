"""The field solvers. Each adds its share to the impedance matrix, and knows nothing of circuits or metrics."""
