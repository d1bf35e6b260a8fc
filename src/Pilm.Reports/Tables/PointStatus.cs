using Pilm.Networks;
using Pilm.Networks.Statistics;

namespace Pilm.Reports.Tables;

/// <summary>What a report says of a point. Those from <see cref="Fixed"/> on are the control.</summary>
internal enum PointStatus : byte
{
    Adjusted,
    Unchecked,
    Ambiguous,
    LeftOut,
    Fixed,
    FixedPosition,
    FixedHeight,
    PartlyFixed,

    /// <summary>A coordinate of it is an observation.</summary>
    Observed,
    Datum,
}

/// <summary>The status of each of a network's points.</summary>
internal sealed class PointStatuses
{
    private readonly PointStatus[] _roles;
    private readonly Adjustment _adjustment;

    public PointStatuses(Adjustment adjustment)
    {
        _adjustment = adjustment;
        Network network = adjustment.Network;
        _roles = new PointStatus[network.Points.Length];
        foreach (ref readonly Observation row in network.Observations.AsSpan())
        {
            if (row.PointCount == 1 && row.IsInUse && row.Kind.IsInput)
                _roles[row.From] = PointStatus.Observed;
        }
        foreach (HeldAxis held in network.HeldAxes)
            _roles[held.Point] = PointStatus.PartlyFixed;

        bool isFree = adjustment.Defect > 0;
        for (int point = 0; point < _roles.Length; point++)
        {
            _roles[point] = network.Points[point] switch
            {
                { PartsInUse: Parts.None } => PointStatus.LeftOut,
                { IsAdjusted: false } => PointStatus.Fixed,
                { Plane: Role.Fixed } => PointStatus.FixedPosition,
                { Height: Role.Fixed } => PointStatus.FixedHeight,
                { Plane: Role.Datum } or { Height: Role.Datum } when isFree => PointStatus.Datum,
                _ => _roles[point],
            };
            Counts[(int)_roles[point]]++;
        }
    }

    public static string[] Labels { get; } =
    [
        "adjusted",
        "unchecked",
        "ambiguous",
        "left out",
        "fixed",
        "fixed position",
        "fixed height",
        "partly fixed",
        "observed",
        "datum",
    ];

    /// <summary>By <see cref="RoleOf"/>.</summary>
    public int[] Counts { get; } = new int[Labels.Length];

    public bool IsControl(int point) => _roles[point] >= PointStatus.Fixed;

    /// <summary>How it entered the adjustment.</summary>
    public PointStatus RoleOf(int point) => _roles[point];

    /// <summary>Its role, unless there is a doubt about it.</summary>
    public PointStatus Of(int point) =>
        _adjustment.PlacesOf(point).Any() ? PointStatus.Ambiguous
        : _adjustment.IsUnchecked(point) ? PointStatus.Unchecked
        : _roles[point];
}
