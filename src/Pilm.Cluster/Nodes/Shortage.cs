namespace Pilm.Cluster.Nodes;

/// <summary>What is known of a run whose workers did not fit.</summary>
/// <param name="Workers">Of all its teams.</param>
/// <param name="Offers">The nodes at the time.</param>
/// <param name="HadCompany">Whether other runs took some of their memory.</param>
internal sealed record Shortage(Load[] Workers, Offer[] Offers, bool HadCompany);

/// <summary>Stops a run's master until there is room for its workers.</summary>
internal sealed class NoRoomException(Shortage shortage) : Exception("The nodes have no room for the run's workers.")
{
    public Shortage Shortage => shortage;
}
