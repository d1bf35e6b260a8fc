using Pilm.Networks.Kinds;
using Pilm.Networks.Modelling;
using Pilm.Networks.Reduction;

namespace Pilm.Networks.Loops;

/// <summary>
/// Each observation less what the starting coordinates give for it. What they give closes exactly, on the ellipsoid
/// too, so round a loop the discrepancies add up to its misclosure, free of spherical excess, scale and geoid.
/// </summary>
internal sealed class Discrepancies
{
    private readonly double[] _values;

    public Discrepancies(Network network)
    {
        Network = network;
        Propagation = new Propagation(network);
        Slopes = new SlopeReduction(network, bend: 0);
        _values = Misclosure.ResidualsAtStart(network);
        for (int row = 0; row < _values.Length; row++)
            _values[row] *= -network.Observations[row].Sigma;
    }

    public Network Network { get; }

    public Propagation Propagation { get; }

    /// <summary>For readings <see cref="OnFlatEarth"/>.</summary>
    public SlopeReduction Slopes { get; }

    /// <summary>In metres or radians, in the sense of the input.</summary>
    public double this[int observation] => _values[observation];

    /// <summary>The indices of the observations that are adjusted.</summary>
    public IEnumerable<int> Observed => Network.RowsInUse(observation => observation.Use == Use.Observed);

    /// <summary>From the instrument to the target, as if the earth were flat.</summary>
    public double RiseAtStart(in Observation sight) =>
        Network.Points[sight.To].Z - Network.Points[sight.From].Z + Network.HeightOffsetOf(sight);

    /// <summary>A vertical angle as it would be read on a flat earth. Any other observation stays as it is.</summary>
    public Observation OnFlatEarth(int observation)
    {
        Observation sight = Network.Observations[observation];
        if (sight.Kind is not IVerticalAngle)
            return sight;
        var zenith = ZenithReading.Of(sight);
        double atStart = Math.Atan2(Network.HorizontalLengthOf(sight), RiseAtStart(sight));
        return sight with { Value = sight.Value + zenith.Sense * (atStart - zenith.Angle) + this[observation] };
    }
}
