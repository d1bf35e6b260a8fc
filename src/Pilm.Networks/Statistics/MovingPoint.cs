using Pilm.Networks.Modelling;

namespace Pilm.Networks.Statistics;

/// <summary>A point, and how far a step would move it.</summary>
internal readonly record struct MovingPoint(int Point, double Metres)
{
    // A tenth of a millimetre is below what any survey resolves.
    private const double MinMetres = 1e-4;

    // As many as one warning can name.
    private const int MaxCount = 10;

    public static MovingPoint[] Furthest(NetworkVariables variables, double[] step)
    {
        IEnumerable<MovingPoint> moving = Enumerable
            .Range(0, variables.CoordinateCount)
            .Select(MovementOf)
            .Where(point => point.Metres >= MinMetres);
        return [.. moving.OrderByDescending(point => point.Metres).DistinctBy(point => point.Point).Take(MaxCount)];

        MovingPoint MovementOf(int variable)
        {
            int first = variables.Offset[variable];
            double second = variables.PartOf(variable) == Parts.Plane ? step[first + 1] : 0;
            return new MovingPoint(variables.PointOf(variable), double.Hypot(step[first], second));
        }
    }
}
