namespace Pilm.Cluster.Storage;

/// <summary>The store cannot be used at the moment, or another master has the run. Trying later is safe.</summary>
internal sealed class StoreUnavailableException(string message, Exception? cause = null) : Exception(message, cause);
