using System.Globalization;
using System.Numerics;
using Pilm.Networks;
using Pilm.Networks.Geodesy;
using Pilm.Networks.Input;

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
        Complex grid = EpsgCodes.All[27700].NewProjection()!.ToPlane(Geographic.OfDegrees(50.5, 0.5));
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

    [FactWith(Needs.Proj)]
    public void Every_built_in_grid_agrees_with_PROJ_both_ways() =>
        Parallel.ForEach(EpsgCodes.All.Where(entry => entry.Value.Grid is not null), entry =>
            AssertAgrees(entry.Value, $"+init=epsg:{entry.Value.GeographicCode} +to +init=epsg:{entry.Key}")
        );

    [TheoryWith(Needs.Proj)]
    [InlineData("WKT1_ESRI")]
    [InlineData("WKT1_GDAL")]
    public void A_prj_file_gives_the_grid_that_PROJ_wrote_into_it(string dialect)
    {
        int[] codes =
        [
            25832,
            28355,
            27700,
            2154,
            31370,
            2062,
            26191,
            3031,
            3413,
            5041,
            28992,
            2056,
            23700,
            5514,
            32111,
        ];
        foreach (int code in codes)
        {
            string text = Running.ToEnd("projinfo", "-q", "-o", dialect, $"EPSG:{code}").Expect(0).Output;
            CoordinateSystem system = ProjectionFile.Find(_scratch.Write("grid.prj", text), new InputOptions());
            var (axis, flattening) = system.Ellipsoid;
            AssertAgrees(system, $"+proj=longlat +a={axis} +rf={flattening} +to +init=epsg:{code}");
        }
    }

    [Theory]
    [InlineData("PROJCRS[\"new\"]", "no PROJCS in version 1")]
    [InlineData("PROJCS[\"cut\",GEOGCS[", "no PROJCS in version 1")]
    [InlineData("PROJCS[\"a\",GRS,PROJECTION[\"Albers\"]]", "the projection 'Albers' is not supported")]
    [InlineData("PROJCS[\"a\",GRS,PROJECTION[\"Krovak\"],UNIT[\"Foot_US\",0.3048]]", "its unit is 'Foot_US'")]
    [InlineData("PROJCS[\"a\",GRS,PROJECTION[\"Krovak\"],AXIS[\"Y\",WEST]]", "its axes run south and west")]
    [InlineData("PROJCS[\"a\",GRS,PROJECTION[\"Transverse_Mercator\"],PARAMETER[\"Tilt\",1]]", "the parameter 'tilt'")]
    public void A_prj_file_that_cannot_be_followed_is_refused(string text, string said)
    {
        const string Datum = "GEOGCS[\"g\",DATUM[\"d\",SPHEROID[\"s\",6378137,298.257222101]]]";
        string path = _scratch.Write("grid.prj", text.Replace("GRS", Datum, StringComparison.Ordinal));
        Outcome.Of("check", Places.Village, "--projection", path).Expect(2, "grid.prj:1: ").Expect(2, said);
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

    // Well beyond a zone's edge, so that those at the date line cross it.
    private static Geographic[] PlacesIn(ProjectionParameters grid)
    {
        var (latitude, longitude) = (grid.Origin.Latitude / Angles.Degree, grid.Origin.Longitude / Angles.Degree);
        double parallel = grid.FirstParallel / Angles.Degree;
        (double[] Latitudes, double[] Offsets) reach = grid.Method switch
        {
            ProjectionMethod.TransverseMercator => ([-80, -37, 0, 52, 84], [-15, -3, 0, 4]),
            ProjectionMethod.PolarStereographic => ([latitude, 0.99 * latitude, 0.7 * latitude], [-179, 0, 60, 179]),
            ProjectionMethod.LambertConic => ([parallel - 5, parallel + 5], [-20, 0, 8]),
            _ => ([latitude - 3, latitude + 2], [-12, -3, 0, 4]),
        };
        return
        [
            .. reach.Latitudes.SelectMany(
                _ => reach.Offsets,
                (at, offset) => new Geographic(at * Angles.Degree, Angles.Wrap((longitude + offset) * Angles.Degree))
            ),
        ];
    }

    private void AssertAgrees(CoordinateSystem system, string pipeline)
    {
        Projection projection = system.NewProjection()!;
        Geographic[] places = PlacesIn(projection.Parameters);
        foreach (var (place, expected) in places.Zip(Transform(pipeline, places, 0)))
        {
            var grid = new Complex(expected[0], expected[1]);
            Coordinates back = system.Ellipsoid.ToGeocentric(projection.FromPlane(grid), 0);
            double forward = (projection.ToPlane(place) - grid).Magnitude;
            double inverse = GeodeticSurvey.Length(back - system.Ellipsoid.ToGeocentric(place, 0));
            Assert.True(forward < Tolerance && inverse < Tolerance, $"{pipeline} at {place}: {forward}, {inverse}");
        }
    }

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
