using System.Numerics;
using Pilm.Networks;

namespace Pilm.Maps.Topology;

internal enum Relation
{
    /// <summary>The value is the offset from the side.</summary>
    Across,

    /// <summary>The value is the foot's share of the side.</summary>
    Along,

    /// <summary>The value is the angle between the side's ends.</summary>
    Angle,
}

/// <summary>Says where a vertex lies in relation to a side.</summary>
internal readonly record struct Condition(int Vertex, Side Side, Relation Relation)
{
    public int[] Vertices => [Vertex, Side.From, Side.To];

    public double ValueIn(Complex[] positions) =>
        Relation switch
        {
            Relation.Across => Side.Locate(Vertex, positions).Offset,
            Relation.Along => Side.Locate(Vertex, positions).Share,
            Relation.Angle => Side.AngleAt(Vertex, positions),
        };

    /// <summary>The misclosure in metres, and its gradients at the ends. With the vertex's they add up to 0.</summary>
    public (double Misclosure, Complex AtFrom, Complex AtTo) Linearise(double wanted, Complex[] positions)
    {
        double misclosure = ValueIn(positions) - wanted;
        double length = Side.Length(positions);
        var (from, to) = (positions[Side.From] - positions[Vertex], positions[Side.To] - positions[Vertex]);
        if (length == 0 || (Relation == Relation.Angle && from * to == 0))
            return (0, 0, 0);
        Complex along = (to - from) / length;
        Complex left = Complex.ImaginaryOne * along;
        double share = Side.Locate(Vertex, positions).Share;
        double leg = Math.Min(from.Magnitude, to.Magnitude);
        return Relation switch
        {
            Relation.Across => (misclosure, (share - 1) * left, -share * left),
            Relation.Along => (misclosure * length, (wanted - 1) * along, -wanted * along),
            Relation.Angle => (Angles.Wrap(misclosure) * leg, -Turning(from), Turning(to)),
        };

        Complex Turning(Complex arm) => leg * Complex.ImaginaryOne / Complex.Conjugate(arm);
    }
}
