using System.Globalization;
using System.Numerics;
using Pilm.Networks;
using Pilm.Networks.Geodesy;

namespace Pilm.Tests.Geodetic;

public sealed class ConversionTests : IDisposable
{
    // A tenth of the promised 0.1 mm.
    private const double Tolerance = 1e-5;

    private static readonly Geographic[] AroundTheGlobe =
    [
        .. from latitude in (double[])[-90, -89.9999, -45, 0, 1e-9, 33, 71, 89.99, 90]
        from longitude in (double[])[-180, -179.9999, -60, 0, 135, 179.9999, 180]
        select Geographic.OfDegrees(latitude, longitude),
    ];

    private readonly Scratch _scratch = new();

    [Fact]
    public void The_national_grid_gives_the_example_of_the_EPSG_guidance_note()
    {
        Complex grid = EpsgCodes.Get(27700).NewProjection()!.ToPlane(Geographic.OfDegrees(50.5, 0.5));
        Given.AssertClose([577274.99, 69740.50], [grid.Real, grid.Imaginary], 0.011);
    }

    [FactWith(Needs.Proj)]
    public void Geocentric_coordinates_agree_with_PROJ_at_the_poles_and_the_date_line_too()
    {
        foreach (double height in (double[])[-400, 0, 8800])
        {
            double[][] expected = Transform(
                "+proj=longlat +ellps=GRS80 +to +proj=geocent +ellps=GRS80",
                AroundTheGlobe,
                height
            );
            foreach (var (place, xyz) in AroundTheGlobe.Zip(expected))
            {
                var position = new Coordinates(xyz[0], xyz[1], xyz[2]);
                var (back, backHeight) = Ellipsoid.Grs80.FromGeocentric(position);
                AssertNear(position, Ellipsoid.Grs80.ToGeocentric(place, height));
                AssertNear(Ellipsoid.Grs80.ToGeocentric(place, 0), Ellipsoid.Grs80.ToGeocentric(back, 0));
                Assert.Equal(height, backHeight, Tolerance);
            }
        }
    }

    [Fact]
    public void A_chart_gives_every_place_back_and_its_marks_lie_where_the_ellipsoid_has_them()
    {
        var chart = Chart.Around(Ellipsoid.Grs80, AroundTheGlobe);
        foreach (Geographic place in AroundTheGlobe)
        {
            Coordinates expected = Ellipsoid.Grs80.ToGeocentric(place, 500);
            Complex unknowns = chart.ToPlane(place);
            AssertNear(expected, Ellipsoid.Grs80.ToGeocentric(chart.FromPlane(unknowns), 500));
            AssertNear(expected, chart.Origin + chart.Frame.ToGeocentric(Mark.At(chart, unknowns, 500).Position.Value));
        }
    }

    public void Dispose() => _scratch.Dispose();

    private static void AssertNear(Coordinates expected, Coordinates found) =>
        Assert.InRange(GeodeticSurvey.Length(found - expected), 0, Tolerance);

    private double[][] Transform(string pipeline, Geographic[] places, double height)
    {
        IEnumerable<string> lines = places.Select(place =>
            $"{place.Longitude / Angles.Degree:F14} {place.Latitude / Angles.Degree:F14} {height}\n"
        );
        string input = _scratch.Write($"{Guid.NewGuid()}.txt", string.Concat(lines));
        string output = Running.ToEnd("cs2cs", ["-f", "%.8f", .. pipeline.Split(' '), input]).Expect(0).Output;
        double[] numbers =
        [
            .. output
                .Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries)
                .Select(word => double.Parse(word, CultureInfo.InvariantCulture)),
        ];
        Assert.Equal(3 * places.Length, numbers.Length);
        return [.. numbers.Chunk(3)];
    }
}
