"""Hands flintlab's plans to Apache Spark. It holds no logic of its own about the data."""
