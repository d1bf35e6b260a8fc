using System.Numerics;
using System.Runtime.CompilerServices;
using Pilm.Networks;
using Pilm.Networks.Statistics;
using static Pilm.Sparse.Vectors.Hints;

namespace Pilm.Reports;

/// <summary>The error ellipse and the shift of each shown point, in the coarse steps that map.js reads.</summary>
internal sealed class MapMarks
{
    // A length is in levels to a doubling, from a micrometre.
    private const int LevelsPerDoubling = 16;
    private const double MicrometresPerMetre = 1e6;
    private const int DegreesPerAzimuthStep = 2;

    private readonly Adjustment _adjustment;
    private readonly MapPoints _points;

    public MapMarks(Adjustment adjustment, MapPoints points, int threads)
    {
        _adjustment = adjustment;
        _points = points;
        Majors = new int[points.Shown.Length];
        Minors = new int[points.Shown.Length];
        Azimuths = new int[points.Shown.Length];
        Shifts = new int[points.Shown.Length];
        ShiftAzimuths = new int[points.Shown.Length];
        Ranges.For(adjustment.Network.Points.Length, threads, Measure);
    }

    public int[] Majors { get; }

    public int[] Minors { get; }

    public int[] Azimuths { get; }

    /// <summary>Zero for a point without given coordinates.</summary>
    public int[] Shifts { get; }

    public int[] ShiftAzimuths { get; }

    [MethodImpl(Inline)]
    private static int LevelOf(double metres)
    {
        double micrometres = metres * MicrometresPerMetre;
        return micrometres > 1 ? (int)Math.Round(LevelsPerDoubling * Math.Log2(micrometres)) : 0;
    }

    [MethodImpl(Inline)]
    private static int AzimuthStepOf(double radians) =>
        (int)Math.Round(radians / Angles.Degree / DegreesPerAzimuthStep);

    [MethodImpl(Hot)]
    private void Measure(int first, int end)
    {
        for (int point = first; point < end; point++)
        {
            int index = _points.IndexOf[point];
            if (index == MapPoints.NotShown)
                continue;
            Complex shift = _adjustment.ShiftOf(point, _adjustment.PointAt(point)).InPlane;
            var (east, north) = _adjustment.Network.Axes.ToEastNorth(shift.Real, shift.Imaginary);
            Shifts[index] = LevelOf(shift.Magnitude);
            ShiftAzimuths[index] = Shifts[index] == 0 ? 0 : AzimuthStepOf(Math.Atan2(east, north));

            if (_adjustment.Precision?.OnMap(point) is not PointPrecision ellipse)
                continue;
            Majors[index] = LevelOf(ellipse.Major);
            Minors[index] = LevelOf(ellipse.Minor);
            Azimuths[index] = AzimuthStepOf(ellipse.Azimuth);
        }
    }
}
