using Pilm.Networks;
using Pilm.Networks.Statistics;

namespace Pilm.Reports.Cad;

/// <summary>Where the CAD files put each point.</summary>
internal sealed class CadPoints
{
    private readonly Coordinates[] _places;

    public CadPoints(Adjustment adjustment, CadGrid grid)
    {
        Adjustment = adjustment;
        Grid = grid;
        _places = [.. Network.Points.Select((_, point) => grid.PlaceOf(point, adjustment.ShownAt(point)))];
        int[] declared = [.. Network.PointsWhere(point => point.IsDeclared)];
        Placed = Array.FindAll(declared, IsPlaced);
        Unplaced = Array.FindAll(declared, point => !IsPlaced(point));
    }

    public Adjustment Adjustment { get; }

    public Network Network => Adjustment.Network;

    public CadGrid Grid { get; }

    /// <summary>In the order of the input.</summary>
    public int[] Placed { get; }

    /// <summary>Those that were left out, are ambiguous, or have only a height.</summary>
    public int[] Unplaced { get; }

    /// <summary>Its z is NaN if it has no height.</summary>
    public Coordinates this[int point] => _places[point];

    public bool IsPlaced(int point) =>
        Network.Points[point].Plane != Role.Unused && double.IsFinite(_places[point].X + _places[point].Y);
}
