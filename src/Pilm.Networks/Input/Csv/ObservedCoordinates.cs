using System.Runtime.CompilerServices;
using Pilm.Networks.Geodesy;
using Pilm.Sparse;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Networks.Input.Csv;

/// <summary>Makes observations of the coordinates that points.csv gives with a sigma.</summary>
internal static class ObservedCoordinates
{
    // In radians from a pole, about 100 m. Nearer, the meridians are too close for an observed longitude.
    private const double PolarCap = 1.6e-5;

    /// <summary>Before the points are put in their chart.</summary>
    public static void Add(PointsFile points, Ellipsoid ellipsoid, NetworkDraft draft)
    {
        int[] starts = Indices.Starts(Array.ConvertAll(points.Parts, part => part.ObservedCoordinateCount));
        Memory<Observation> target = draft.Observations.Extend(starts[^1]);

        // Only places on the ellipsoid can have problems, which must keep their order.
        int threads = points.Surface == Surface.Geographic ? 1 : points.File.Options.Threads;
        Threads.For(points.Parts.Length, threads, at =>
            Write(points, points.Parts[at], ellipsoid, target.Span[starts[at]..])
        );
    }

    [MethodImpl(Hot)]
    private static void Write(PointsFile points, PointRows part, Ellipsoid ellipsoid, Span<Observation> target)
    {
        int count = 0;
        ObservationKind heightKind = points switch
        {
            { Layout: Layout.X } => ObservationKind.X,
            { HasEllipsoidalHeights: true } => ObservationKind.EllipsoidalHeight,
            { Surface: Surface.Geographic } => ObservationKind.OrthometricHeight,
            _ => ObservationKind.Z,
        };
        foreach (ObservedPoint observed in part.Observed)
        {
            var (index, sigmas) = observed;
            Point point = points.Points.Items[index];
            bool observesPlane = !double.IsNaN(sigmas.X);
            if (observesPlane && points.Surface == Surface.Geographic)
            {
                var (latitude, longitude) = PlaceOf(points, observed, ellipsoid);
                target[count++] = latitude;
                target[count++] = longitude;
            }
            else if (observesPlane)
            {
                target[count++] = new Observation(ObservationKind.X, point.X, sigmas.X, index) { Line = point.Line };
                target[count++] = new Observation(ObservationKind.Y, point.Y, sigmas.Y, index) { Line = point.Line };
            }
            if (!double.IsNaN(sigmas.Z))
                target[count++] = new Observation(heightKind, point.Z, sigmas.Z, index) { Line = point.Line };
        }
    }

    // The sigmas are in metres.
    private static (Observation Latitude, Observation Longitude) PlaceOf(
        PointsFile points,
        ObservedPoint observed,
        Ellipsoid ellipsoid
    )
    {
        Point point = points.Points.Items[observed.Index];
        var (longitude, latitude) = (point.X, point.Y);
        if (Math.Cos(latitude) < PolarCap)
            points.File.Problem(
                point.Line,
                "so near a pole a sigma cannot be used. Give the position in geocentric rows."
            );
        return (
            Angle(ObservationKind.Latitude, latitude, observed.Sigmas.Y / ellipsoid.MeridianRadius(latitude)),
            Angle(ObservationKind.Longitude, longitude, observed.Sigmas.X / ellipsoid.RadiusOfParallel(latitude))
        );

        Observation Angle(ObservationKind kind, double value, double sigma) =>
            new(kind, value, sigma, observed.Index) { Line = point.Line, Unit = Unit.Degree };
    }
}
