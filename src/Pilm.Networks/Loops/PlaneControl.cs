using System.Numerics;
using Pilm.Networks.Geodesy;
using Pilm.Sparse;

namespace Pilm.Networks.Loops;

/// <summary>The points whose place in the plane is known: those that are fixed, and those that are observed.</summary>
internal sealed class PlaneControl
{
    // In radians, about 6 m. Over that, a map is linear, and rounding does not count.
    private const double Nudge = 1e-6;

    private readonly Network _network;
    private readonly Propagation _propagation;

    // For each point, the observation of its x or longitude, and of its y or latitude.
    private readonly int[] _first;
    private readonly int[] _second;

    public PlaneControl(Discrepancies discrepancies)
    {
        _network = discrepancies.Network;
        _propagation = discrepancies.Propagation;
        _first = Indices.Filled(_network.Points.Length, Observation.None);
        _second = Indices.Filled(_network.Points.Length, Observation.None);
        var (first, second) = _network.IsGeographic
            ? (ObservationKind.Longitude, ObservationKind.Latitude)
            : (ObservationKind.X, ObservationKind.Y);
        foreach (int index in discrepancies.Observed)
        {
            Observation observation = _network.Observations[index];
            if (observation.Kind == first)
                _first[observation.From] = index;
            else if (observation.Kind == second)
                _second[observation.From] = index;
        }
    }

    public bool Has(int point) => IsFixed(point) || Math.Min(_first[point], _second[point]) != Observation.None;

    public Complex PositionOf(int point) =>
        IsFixed(point) ? _network.Points[point].Position : InPlane(ObservedValues(point));

    /// <summary>In metres, of both coordinates together.</summary>
    public double SigmaOf(int point) =>
        SlopesOf(point)
            .Aggregate(0.0, (sum, part) =>
                double.Hypot(sum, part.Slope.Magnitude * _network.Observations[part.Observation].Sigma)
            );

    /// <summary>Adds a point's errors to a misclosure.</summary>
    /// <param name="point">One of the control.</param>
    /// <param name="effectOf">How the misclosure changes with a shift of the point.</param>
    public void Propagate(int point, Func<Complex, Complex> effectOf)
    {
        foreach (var (observation, slope) in SlopesOf(point))
            _propagation.Add(observation, effectOf(slope));
    }

    private bool IsFixed(int point) => _network.Points[point].Plane == Role.Fixed;

    private Complex ObservedValues(int point) =>
        new(_network.Observations[_first[point]].Value, _network.Observations[_second[point]].Value);

    private Complex InPlane(Complex values) =>
        _network.IsGeographic ? _network.Reference!.PositionOf(new Geographic(values.Imaginary, values.Real)) : values;

    private (int Observation, Complex Slope)[] SlopesOf(int point)
    {
        if (IsFixed(point))
            return [];
        return [(_first[point], SlopeAlong(Complex.One)), (_second[point], SlopeAlong(Complex.ImaginaryOne))];

        Complex SlopeAlong(Complex axis) =>
            _network.IsGeographic ? (InPlane(ObservedValues(point) + Nudge * axis) - PositionOf(point)) / Nudge : axis;
    }
}
