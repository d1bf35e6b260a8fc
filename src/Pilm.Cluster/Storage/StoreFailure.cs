namespace Pilm.Cluster.Storage;

/// <summary>Makes sense of whatever a call to the store has thrown.</summary>
internal static class StoreFailure
{
    /// <summary>Tasks deliver their errors wrapped.</summary>
    public static Exception CauseOf(Exception failure) =>
        failure is AggregateException { InnerException: { } inner } ? inner : failure;

    public static Wait WaitFor(Exception failure) =>
        CauseOf(failure) switch
        {
            StoreUnavailableException unavailable => unavailable.Wait,
            Exception other => new Wait(WaitCause.Store, $"The store cannot be read: {other.Message}"),
        };
}
