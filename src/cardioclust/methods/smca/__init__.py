"""Smoothed multiple correspondence analysis of many short time series."""
