namespace Pilm.Cluster.Storage;

internal enum StoreFault
{
    /// <summary>It is out of reach or busy, or another master has the run. That passes by itself.</summary>
    Away,

    /// <summary>It has no room left.</summary>
    Full,

    /// <summary>It answers, but will not serve this node until someone changes something.</summary>
    Refusing,

    /// <summary>Nodes of an earlier release still use it.</summary>
    InEarlierUse,
}

/// <summary>The store cannot be used, through no fault of any run. Trying later is safe.</summary>
internal sealed class StoreUnavailableException(string message, Exception? cause = null) : Exception(message, cause)
{
    public StoreFault Fault { get; init; }

    /// <summary>Whether its bytes or its tables are broken.</summary>
    public bool IsDamage { get; init; }

    public bool IsLasting => Fault != StoreFault.Away;

    public Wait Wait =>
        Fault switch
        {
            StoreFault.Away => new Wait(WaitCause.Store, $"The store is away: {Message}"),
            StoreFault.Full => new Wait(WaitCause.Space, $"The store is full: {Message}"),
            StoreFault.Refusing => new Wait(WaitCause.Store, $"The store cannot be used: {Message}"),
            StoreFault.InEarlierUse => new Wait(WaitCause.Release, Message),
        };
}
