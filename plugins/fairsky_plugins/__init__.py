"""The built-in plugins. They use the same public interface as any other."""
