using System.Numerics;
using Pilm.Sparse;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>Where one observation allows a point to be: on a circle, or on a line if the radius is zero.</summary>
/// <param name="Origin">The circle's centre, or a point of the line.</param>
/// <param name="Direction">The line's unit direction.</param>
/// <param name="Radius">The circle's.</param>
/// <param name="Misfit">
/// How far a position is from agreeing with the observation, in radians or as a share of a length. It also knows the
/// wrong half of a line or of a circle.
/// </param>
internal sealed record Locus(Complex Origin, Complex Direction, double Radius, Func<Complex, double> Misfit)
{
    // Lines that meet at less than about half a degree do not fix a point.
    private const double MinSineOfCrossing = 0.01;

    // Nor do circles whose centres are closer than this share of the radius.
    private const double MinEccentricity = MinSineOfCrossing * MinSineOfCrossing;

    // An arc with a smaller sine is taken as its chord, before its centre goes off to infinity.
    private const double MinSineOfArc = 1e-6;

    private bool IsLine => Radius == 0;

    public static Locus Circle(Complex centre, double radius) =>
        new(centre, 0, radius, at => Math.Abs((at - centre).Magnitude / radius - 1));

    /// <summary>The line at an offset from that through two points.</summary>
    public static Locus Parallel(Complex start, Complex end, double offset)
    {
        Complex direction = (end - start) / (end - start).Magnitude;
        Complex origin = start - Complex.ImaginaryOne * direction * offset;
        return new Locus(origin, direction, 0, at => Math.Abs(((at - origin) / (end - start)).Imaginary));
    }

    public static Locus Ray(Complex origin, double bearing)
    {
        return new Locus(origin, Complex.FromPolarCoordinates(1, bearing), 0, Misfit);

        double Misfit(Complex at) => Math.Abs(Angles.Wrap((at - origin).Phase - bearing));
    }

    /// <summary>
    /// The positions from which the sight to one point turns by this angle into the sight to another.
    /// </summary>
    public static Locus Arc(Complex first, Complex second, double angle)
    {
        Complex chord = second - first;
        if (Math.Abs(Math.Sin(angle)) < MinSineOfArc)
            return new Locus(first, chord / chord.Magnitude, 0, Misfit);
        Complex centre = first + chord * new Complex(0.5, 0.5 / Math.Tan(angle));
        return new Locus(centre, 0, (first - centre).Magnitude, Misfit);

        double Misfit(Complex at) => Math.Abs(Angles.Wrap((second - at).Phase - (first - at).Phase - angle));
    }

    /// <summary>Some position on it. On a line that is this far from its origin.</summary>
    public Complex Sample(double reach, SeededRandom random)
    {
        Complex away = IsLine
            ? reach * Direction
            : Complex.FromPolarCoordinates(Radius, Math.Tau * random.NextDouble());
        return Misfit(Origin + away) <= Misfit(Origin - away) ? Origin + away : Origin - away;
    }

    /// <summary>Turned and shifted.</summary>
    public Locus Moved(Similarity motion) =>
        new(motion.Apply(Origin), motion.Factor * Direction, Radius, at => Misfit(motion.Undo(at)));

    public Complex[] Intersect(Locus other) =>
        (IsLine, other.IsLine) switch
        {
            (true, true) => IntersectLines(other),
            (true, false) => other.IntersectCircleWithLine(Origin, Direction),
            (false, true) => IntersectCircleWithLine(other.Origin, other.Direction),
            (false, false) => IntersectCircles(other),
        };

    private Complex[] IntersectLines(Locus other)
    {
        double sine = (other.Direction / Direction).Imaginary;
        if (Math.Abs(sine) < MinSineOfCrossing)
            return [];
        double across = ((Origin - other.Origin) / Direction).Imaginary;
        return [other.Origin + other.Direction * across / sine];
    }

    // Two circles meet on their radical axis.
    private Complex[] IntersectCircles(Locus other)
    {
        Complex between = other.Origin - Origin;
        double apart = between.Magnitude;
        if (apart < MinEccentricity * Radius)
            return [];
        Complex unit = between / apart;
        double twiceToAxis = (Radius - other.Radius) * (Radius + other.Radius) / apart + apart;
        return IntersectCircleWithLine(Origin + unit * twiceToAxis / 2, unit * Complex.ImaginaryOne);
    }

    // A line that just misses the circle, through noise, meets it where it comes closest.
    private Complex[] IntersectCircleWithLine(Complex origin, Complex direction)
    {
        Complex foot = origin + direction * ((Origin - origin) / direction).Real;
        double offset = (foot - Origin).Magnitude;
        double halfChord = Math.Sqrt(Math.Max(0, (Radius - offset) * (Radius + offset)));
        return [foot + halfChord * direction, foot - halfChord * direction];
    }
}
