namespace Pilm.Networks.Statistics;

internal enum ObservationStatus
{
    /// <summary>No tests were made.</summary>
    Untested,
    Ok,
    Suspect,

    /// <summary>No other observation checks it.</summary>
    Unchecked,
    Rejected,
    Dropped,

    /// <summary>A constraint that holds.</summary>
    Constraint,

    /// <summary>A constraint that does not.</summary>
    Unmet,
}

internal static class ObservationStatuses
{
    private static readonly string[] Labels = Names.All<ObservationStatus>();

    extension(ObservationStatus status)
    {
        /// <summary>As the output files show it.</summary>
        public string Label => status == ObservationStatus.Untested ? "" : Labels[(int)status];

        /// <summary>Whether the user should look at the observation.</summary>
        public bool IsFlagged =>
            status is ObservationStatus.Suspect or ObservationStatus.Rejected or ObservationStatus.Unmet;
    }
}
