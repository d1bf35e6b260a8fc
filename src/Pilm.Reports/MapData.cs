using System.IO.Compression;
using System.Text.Json.Nodes;
using Pilm.Networks;
using Pilm.Networks.Statistics;
using Pilm.Sparse;
using Pilm.Sparse.Graphs;

namespace Pilm.Reports;

/// <summary>
/// What map.js draws. Points are sorted along a space-filling curve and everything is sent as small
/// differences, which compress to about 20 bytes a point with all of its observations.
/// </summary>
internal static class MapData
{
    private const int MostPoints = 600_000,
        MostSights = 2_500_000,
        MostIdBytes = 8_000_000;
    private const int Steps = 1 << 22;

    public static JsonObject Of(Adjustment adjustment, int[] blockOfPoint, int[] marked)
    {
        Network network = adjustment.Network;
        int[] all =
        [
            .. Enumerable
                .Range(0, network.Points.Length)
                .Where(p => double.IsFinite(adjustment.PointAt(p).X + adjustment.PointAt(p).Y)),
        ];
        int stride = Math.Max(1, (all.Length + MostPoints - 1) / MostPoints);
        HashSet<int> flaggedPoints =
        [
            .. marked.Take(MostPoints / 10).SelectMany(i => adjustment.Observations[i].Points),
        ];
        int[] shown = [.. all.Where((p, index) => index % stride == 0 || flaggedPoints.Contains(p))];
        (double East, double North)[] places =
        [
            .. shown.Select(adjustment.PointAt).Select(point => network.Axes.ToEastNorth(point.X, point.Y)),
        ];
        double west = places.Select(at => at.East).DefaultIfEmpty().Min(),
            south = places.Select(at => at.North).DefaultIfEmpty().Min();
        double unit = Math.Max(
            1e-9,
            places.Select(at => Math.Max(at.East - west, at.North - south)).DefaultIfEmpty().Max() / Steps
        );

        int[] order = SpaceFillingOrder.Of([
                .. places.SelectMany(at => new[] { (float)(at.East - west), (float)(at.North - south) }),
            ]),
            slot = Indices.Filled(network.Points.Length, -1);
        (shown, places) = (Indices.Gather(shown, order), Indices.Gather(places, order));
        foreach (var (index, point) in shown.Index())
            slot[point] = index;
        PointPrecision[] precision = Array.ConvertAll(shown, p => adjustment.Precision?.Of(p) ?? default);
        bool hasIds = shown.Sum(p => (long)network.Ids.Bytes(p).Length) <= MostIdBytes;
        long[] sights = stride > 1 ? [] : SightsOf(adjustment.Observations.Where(o => o.Use != Use.Dropped), slot);

        return new JsonObject
        {
            ["note"] =
                (
                    stride > 1 ? $"One point in {stride} is shown, and only flagged observations. "
                    : sights.Length > MostSights ? "Only flagged observations are shown. "
                    : ""
                ) + (hasIds ? "" : "Ids are left out."),
            ["unit"] = unit,
            ["east"] = Pack(Differences(places.Select(at => (int)Math.Round((at.East - west) / unit)))),
            ["north"] = Pack(Differences(places.Select(at => (int)Math.Round((at.North - south) / unit)))),
            ["block"] = Pack(shown.Select(p => network.Points[p].Plane == Role.Fixed ? -1 : blockOfPoint[p])),
            ["major"] = Pack(precision.Select(found => Level(found.Major))),
            ["minor"] = Pack(precision.Select(found => Level(found.Minor))),
            ["azimuth"] = Pack(precision.Select(found => (int)Math.Round(found.Azimuth / Angles.Degree / 2))),
            ["sights"] = PackSights(sights.Length > MostSights ? [] : sights),
            ["flagged"] = PackSights(SightsOf(marked.Select(i => adjustment.Observations[i]), slot, keepPoints: true)),
            ["ids"] = Compress([
                .. hasIds ? shown.SelectMany(p => network.Ids.Bytes(p).ToArray().Append((byte)0)) : [],
            ]),
        };
    }

    // Sixteen levels to a doubling, from a micrometre.
    private static int Level(double metres) => metres > 1e-6 ? (int)Math.Round(16 * Math.Log2(metres * 1e6)) : 0;

    private static long[] SightsOf(IEnumerable<Observation> observations, int[] slot, bool keepPoints = false)
    {
        List<long> sights = [];
        foreach (Observation o in observations)
        {
            for (int end = o.PointCount == 1 && keepPoints ? 0 : 1; end < o.PointCount; end++)
                if ((slot[o.From], slot[o.PointAt(end)]) is (>= 0 and int a, >= 0 and int b))
                    sights.Add((long)Math.Min(a, b) << 32 | (uint)Math.Max(a, b));
        }
        sights.Sort();
        return [.. sights.Where((sight, index) => index == 0 || sight != sights[index - 1])];
    }

    private static JsonArray PackSights(long[] sights) =>
        [
            Pack(Differences(sights.Select(sight => (int)(sight >> 32)))),
            Pack(sights.Select(sight => (int)sight - (int)(sight >> 32))),
        ];

    private static IEnumerable<int> Differences(IEnumerable<int> values)
    {
        int[] all = [.. values];
        return all.Zip(all.Prepend(0), (value, before) => value - before);
    }

    // Zigzag integers, all lowest bytes first: the higher bytes are then long runs of zeros.
    private static JsonNode Pack(IEnumerable<int> values)
    {
        int[] all = [.. values];
        var planes = new byte[4 * all.Length];
        for (int i = 0; i < all.Length; i++)
        for (int plane = 0; plane < 4; plane++)
            planes[plane * all.Length + i] = (byte)((all[i] << 1 ^ all[i] >> 31) >> 8 * plane);
        return Compress(planes);
    }

    // The URL-safe alphabet has no character that JSON in a page must escape.
    private static JsonNode Compress(byte[] bytes)
    {
        using var packed = new MemoryStream();
        using (var zip = new ZLibStream(packed, new ZLibCompressionOptions { CompressionLevel = 3 }))
            zip.Write(bytes);
        return bytes.Length == 0 ? "" : System.Buffers.Text.Base64Url.EncodeToString(packed.ToArray());
    }
}
