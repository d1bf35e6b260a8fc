using Pilm.Networks.Geodesy;
using Pilm.Networks.Geodesy.Frames;

namespace Pilm.Networks.Input.DynAdjust;

/// <summary>Takes geocentric baselines and positions, with their covariances, to the stations' frame.</summary>
internal sealed class ClusterAlignment(
    PlacedStations stations,
    FrameAlignment frames,
    Source source,
    ClusterHeader header
)
{
    private Ellipsoid Ellipsoid => stations.Reference.Ellipsoid;

    public void Apply(FrameChange change, Cluster cluster, double sigmaFactor)
    {
        var maps = new Matrix3[cluster.Members.Count];
        for (int k = 0; k < maps.Length; k++)
        {
            ClusterMember member = cluster.Members[k];
            double sigma = sigmaFactor * cluster.LeastSigmaOf(k);
            (Coordinates value, maps[k]) =
                member.To == Observation.None
                    ? MovePosition(change, member, sigma)
                    : MoveBaseline(change, member, sigma);
            cluster.Members[k] = member with { Value = value };
        }
        cluster.Transform(maps);
    }

    private (Coordinates, Matrix3) MovePosition(FrameChange change, ClusterMember member, double sigma)
    {
        var (place, height) = Ellipsoid.FromGeocentric(member.Value);
        Helmert helmert = frames.OfPosition(change, SiteOf(member.From) with { Place = place }, sigma);
        Coordinates moved = helmert.Apply(member.Value);

        // A height above the geoid belongs to no frame.
        if (header.Coordinates == ClusterCoordinates.Orthometric)
            moved = Ellipsoid.ToGeocentric(Ellipsoid.FromGeocentric(moved).Place, height);
        return (moved, helmert.Linear);
    }

    private (Coordinates, Matrix3) MoveBaseline(FrameChange change, ClusterMember member, double sigma)
    {
        var (place, height) = stations.StartOf(member.From);
        double length = member.Value.Norm();
        var (ofStart, ofEnd) = frames.OfBaseline(change, SiteOf(member.From), SiteOf(member.To), length, sigma);
        Coordinates start = Ellipsoid.ToGeocentric(place, height);
        return (ofEnd.Linear * member.Value + (ofEnd.Apply(start) - ofStart.Apply(start)), ofEnd.Linear);
    }

    private Site SiteOf(int station) => new(station, stations.StartOf(station).Place, source, header.Line);
}
