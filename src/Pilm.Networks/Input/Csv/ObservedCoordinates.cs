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
    [MethodImpl(Hot)]
    public static void Add(PointsFile points, Ellipsoid ellipsoid, NetworkDraft draft)
    {
        Growable<Observation> observations = draft.Observations;
        ObservationKind heightKind = points switch
        {
            { Layout: Layout.X } => ObservationKind.X,
            { HasEllipsoidalHeights: true } => ObservationKind.EllipsoidalHeight,
            { Surface: Surface.Geographic } => ObservationKind.OrthometricHeight,
            _ => ObservationKind.Z,
        };
        foreach (ObservedPoint observed in points.Observed.Items)
        {
            var (index, sigmas) = observed;
            Point point = points.Points.Items[index];
            bool observesPlane = !double.IsNaN(sigmas.X);
            if (observesPlane && points.Surface == Surface.Geographic)
            {
                AddPlace(points, observed, ellipsoid, draft);
            }
            else if (observesPlane)
            {
                observations.Add(new Observation(ObservationKind.X, point.X, sigmas.X, index) { Line = point.Line });
                observations.Add(new Observation(ObservationKind.Y, point.Y, sigmas.Y, index) { Line = point.Line });
            }
            if (!double.IsNaN(sigmas.Z))
                observations.Add(new Observation(heightKind, point.Z, sigmas.Z, index) { Line = point.Line });
        }
    }

    // The sigmas are in metres.
    private static void AddPlace(PointsFile points, ObservedPoint observed, Ellipsoid ellipsoid, NetworkDraft draft)
    {
        Point point = points.Points.Items[observed.Index];
        var (longitude, latitude) = (point.X, point.Y);
        if (Math.Cos(latitude) < PolarCap)
            points.File.Problem(
                point.Line,
                "so near a pole a sigma cannot be used. Give the position in geocentric rows."
            );
        AddAngle(ObservationKind.Latitude, latitude, observed.Sigmas.Y / ellipsoid.MeridianRadius(latitude));
        AddAngle(ObservationKind.Longitude, longitude, observed.Sigmas.X / ellipsoid.RadiusOfParallel(latitude));

        void AddAngle(ObservationKind kind, double value, double sigma) =>
            draft.Observations.Add(
                new Observation(kind, value, sigma, observed.Index) { Line = point.Line, Unit = Unit.Degree }
            );
    }
}
