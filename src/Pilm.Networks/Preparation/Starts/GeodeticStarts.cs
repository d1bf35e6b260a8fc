using Pilm.Networks.Geodesy;
using Pilm.Networks.Kinds;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>Derives starts from observed latitudes and longitudes, geocentric positions and baselines.</summary>
internal sealed class GeodeticStarts(Network network, GeodeticReference reference)
{
    private Point[] Points => network.Points;

    /// <summary>Returns whether any point got a start.</summary>
    public bool Derive()
    {
        int missing = Points.Count(point => point.LacksStart);
        if (missing == 0)
            return false;
        foreach (var (point, _, position) in VectorsOf<PositionKind>())
            Place(point, position);
        FollowBaselines();

        // These come last, since an astronomic position can be hundreds of metres off.
        if (Points.Count(point => point.LacksStart) == missing)
            TakeLatitudesAndLongitudes();
        return Points.Count(point => point.LacksStart) < missing;
    }

    private void TakeLatitudesAndLongitudes()
    {
        IEnumerable<Observation> angles = network.ObservationsInUse.Where(o => o.Kind is GeographicKind);
        foreach (var ofPoint in angles.Where(o => Points[o.From].LacksPlane).GroupBy(o => o.From))
        {
            ILookup<bool, double> values = ofPoint
                .OrderBy(o => o.Kind.Number)
                .ToLookup(o => o.Kind is LatitudeKind, o => o.Value);
            if (values.Count == 2)
                Points[ofPoint.Key].Position = reference.PositionOf(new(values[true].First(), values[false].First()));
        }
    }

    private void FollowBaselines()
    {
        (int From, int To, Coordinates Vector)[] baselines = [.. VectorsOf<BaselineKind>()];
        var leaving = baselines
            .Concat(baselines.Select(line => (From: line.To, To: line.From, Vector: -1 * line.Vector)))
            .ToLookup(line => line.From);
        var placed = new Queue<int>(leaving.Select(lines => lines.Key).Where(point => !Points[point].LacksStart));
        while (placed.TryDequeue(out int from))
        {
            Coordinates station = reference.Ellipsoid.ToGeocentric(reference.PlaceOf(Points[from]), Points[from].Z);
            foreach (var (_, to, vector) in leaving[from].Where(line => Points[line.To].LacksStart))
            {
                Place(to, station + vector);
                if (!Points[to].LacksStart)
                    placed.Enqueue(to);
            }
        }
    }

    // The geoid is not known yet, and a start does not need it.
    private void Place(int index, Coordinates geocentric)
    {
        var (place, height) = reference.Ellipsoid.FromGeocentric(geocentric);
        Points[index] = Points[index].WithStartOf(new Point { Position = reference.PositionOf(place), Z = height });
    }

    // Those that lead to a point without a start, and of which all three components are there.
    private IEnumerable<(int From, int To, Coordinates Vector)> VectorsOf<TKind>()
        where TKind : GeocentricKind
    {
        bool[] lacks = Array.ConvertAll(Points, point => point.LacksStart);
        IEnumerable<ReducedComponent> components = Array
            .FindAll(network.Observations, o => (lacks[o.From] || (o.PointCount > 1 && lacks[o.To])) && o.IsInUse)
            .Where(o => o.Kind is TKind)
            .Select(o => new ReducedComponent(o.From, o.To, ((TKind)o.Kind).Axis, o.Value));
        return ReducedComponent.Join(components).Where(line => !double.IsNaN(line.Vector.Norm()));
    }
}
