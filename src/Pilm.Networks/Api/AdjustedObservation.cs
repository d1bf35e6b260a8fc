using Pilm.Networks.Output;
using Pilm.Networks.Statistics;

namespace Pilm.Networks;

/// <summary>
/// An observation or a constraint of a result, as a row of residuals.csv has it. A figure that it lacks is null.
/// </summary>
public sealed class AdjustedObservation
{
    private readonly ObservationRow _row;

    internal AdjustedObservation(Adjustment adjustment, int index)
    {
        Network network = adjustment.Network;
        Observation observation = network.Observations[index];
        _row = new ObservationRow(adjustment, index);
        File = network.Files[observation.File];
        Line = observation.Line;
        Type = (ObservationType)observation.Kind.Number;
        From = network.Ids[observation.From];
        To = observation.PointCount > 1 ? network.Ids[observation.To] : null;
        Third = observation.PointCount > 2 ? network.Ids[observation.ThirdPoint] : null;
        IsProvisional = !adjustment.IsFinal;
        AngleUnit = observation.Unit switch
        {
            Unit.Metre => null,
            Unit.Degree => Networks.AngleUnit.Degrees,
            Unit.Gon => Networks.AngleUnit.Gon,
        };
    }

    /// <summary>The name of its file, or of its table in a built network.</summary>
    public string File { get; }

    /// <summary>Its line in that file, or its number in that table, counted from 1.</summary>
    public int Line { get; }

    /// <summary>What it measures.</summary>
    public ObservationType Type { get; }

    /// <summary>The station's id.</summary>
    public string From { get; }

    /// <summary>The target's id.</summary>
    public string? To { get; }

    /// <summary>The third point's id.</summary>
    public string? Third { get; }

    /// <summary>The unit of its values if it is an angle. Null means metres.</summary>
    public AngleUnit? AngleUnit { get; }

    /// <summary>Whether these figures are not final: see <see cref="AdjustedNetwork.IsUsable"/>.</summary>
    public bool IsProvisional { get; }

    /// <summary>What its own test, and that of its correlated group, made of it.</summary>
    public ObservationStatus Status => _row.Status;

    /// <summary>As observed.</summary>
    public double Value => _row.Value;

    /// <summary>Its standard deviation with any variance component, or a constraint's tolerance.</summary>
    public double Sigma => _row.Sigma;

    /// <summary>Adjusted less observed.</summary>
    public double? Residual => Figure.OrNull(_row.Residual);

    /// <summary>Baarda's w: the residual over its own standard deviation.</summary>
    public double? StandardisedResidual => Figure.OrNull(_row.Standardised);

    /// <summary>The share of its own error that shows in its residual.</summary>
    public double? Redundancy => Figure.OrNull(_row.Redundancy);

    /// <summary>The smallest error that its test finds four times in five.</summary>
    public double? MinimalDetectableError => Figure.OrNull(_row.Detectable);

    /// <summary>The share of its weight that a loss or a rejection leaves it.</summary>
    public double? Weight => Figure.OrNull(_row.Weight);
}
