namespace Pilm.Networks;

/// <summary>What the adjustment and its tests made of an observation.</summary>
public enum ObservationStatus
{
    /// <summary>No tests were made.</summary>
    Untested = 0,

    /// <summary>It passed its tests.</summary>
    Ok = 1,

    /// <summary>It failed a test, or cannot be told from one that did. It still counts.</summary>
    Suspect = 2,

    /// <summary>No other observation checks it.</summary>
    Unchecked = 3,

    /// <summary>Data snooping took it out.</summary>
    Rejected = 4,

    /// <summary>It was set aside before the adjustment.</summary>
    Dropped = 5,

    /// <summary>A constraint that holds.</summary>
    Constraint = 6,

    /// <summary>A constraint that does not.</summary>
    Unmet = 7,

    /// <summary>Its reading went into another row, as a slope distance does into a height difference.</summary>
    Merged = 8,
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
