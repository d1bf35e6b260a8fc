using System.Numerics;
using NetTopologySuite.Geometries;

namespace Pilm.Maps.Topology;

/// <summary>The straight line between two vertices.</summary>
internal readonly record struct Side(int From, int To)
{
    /// <summary>The same from either end.</summary>
    public static Side Between(int one, int other) => new(Math.Min(one, other), Math.Max(one, other));

    public static double Cross(Complex a, Complex b) => a.Real * b.Imaginary - a.Imaginary * b.Real;

    public static Coordinate AsCoordinate(Complex position) => new(position.Real, position.Imaginary);

    public bool EndsAt(int vertex) => vertex == From || vertex == To;

    public double Length(Complex[] positions) => (positions[To] - positions[From]).Magnitude;

    /// <summary>A vertex's foot as a share of the length, and its distance to the left.</summary>
    public (double Share, double Offset) Locate(int vertex, Complex[] positions)
    {
        Complex along = positions[To] - positions[From];
        Complex turned = (positions[vertex] - positions[From]) * Complex.Conjugate(along);
        double square = along.Real * along.Real + along.Imaginary * along.Imaginary;
        return square == 0 ? (0, 0) : (turned.Real / square, turned.Imaginary / Math.Sqrt(square));
    }

    /// <summary>At a vertex, from the one end to the other.</summary>
    public double AngleAt(int vertex, Complex[] positions) =>
        ((positions[To] - positions[vertex]) * Complex.Conjugate(positions[From] - positions[vertex])).Phase;

    public double DistanceTo(int vertex, Complex[] positions)
    {
        var (share, offset) = Locate(vertex, positions);
        return double.Hypot(offset, (share - Math.Clamp(share, 0, 1)) * Length(positions));
    }
}
