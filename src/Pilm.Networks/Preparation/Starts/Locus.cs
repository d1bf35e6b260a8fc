using System.Numerics;

namespace Pilm.Networks.Preparation.Starts;

/// <summary>Where one observation allows a point to be: on a circle, or on a line if the radius is zero.</summary>
/// <param name="Origin">The circle's centre, or a point of the line.</param>
/// <param name="Along">The line's unit direction.</param>
/// <param name="Radius">The circle's.</param>
/// <param name="Misfit">How far a place is from agreeing with the observation, in metres. It knows the wrong half of a line or circle too.</param>
internal sealed record Locus(Complex Origin, Complex Along, double Radius, Func<Complex, double> Misfit)
{
    // Lines that meet at less than about half a degree do not fix a point.
    private const double Glancing = 0.01;

    public static Locus Circle(Complex centre, double radius) =>
        new(centre, 0, radius, at => Math.Abs((at - centre).Magnitude - radius));

    public static Locus Line(Complex origin, Complex along) =>
        new(origin, along, 0, at => Math.Abs(((at - origin) / along).Imaginary));

    public static Locus Ray(Complex origin, double bearing) =>
        new(origin, Complex.FromPolarCoordinates(1, bearing), 0, at =>
            Math.Abs(Angles.Wrap((at - origin).Phase - bearing)) * (at - origin).Magnitude
        );

    /// <summary>The places from which the sight to one point turns by this angle into the sight to another.</summary>
    public static Locus Arc(Complex first, Complex second, double turn)
    {
        Complex chord = second - first;
        double Misfit(Complex at) =>
            Math.Abs(Angles.Wrap((second - at).Phase - (first - at).Phase - turn))
            * Math.Max((first - at).Magnitude, (second - at).Magnitude);
        if (Math.Abs(Math.Sin(turn)) < 1e-6)
            return new Locus(first, chord / chord.Magnitude, 0, Misfit);
        Complex centre = first + chord * new Complex(0.5, 0.5 / Math.Tan(turn));
        return new Locus(centre, 0, (first - centre).Magnitude, Misfit);
    }

    public Complex[] Meet(Locus other)
    {
        if (Radius == 0 && other.Radius == 0)
        {
            double sine = (other.Along / Along).Imaginary;
            return Math.Abs(sine) < Glancing
                ? []
                : [other.Origin + other.Along * ((Origin - other.Origin) / Along).Imaginary / sine];
        }
        if (Radius == 0)
            return other.Meet(this);
        if (other.Radius == 0)
            return MeetLine(other.Origin, other.Along);

        Complex between = other.Origin - Origin;
        double apart = between.Magnitude;
        if (apart < Glancing * Glancing * Radius)
            return [];
        Complex unit = between / apart;
        return MeetLine(
            Origin + unit * ((Radius - other.Radius) * (Radius + other.Radius) / apart + apart) / 2,
            unit * Complex.ImaginaryOne
        );
    }

    // A line that just misses the circle, through noise, meets it where it comes closest.
    private Complex[] MeetLine(Complex origin, Complex along)
    {
        Complex foot = origin + along * ((Origin - origin) / along).Real;
        double off = (foot - Origin).Magnitude,
            half = Math.Sqrt(Math.Max(0, (Radius - off) * (Radius + off)));
        return [foot + half * along, foot - half * along];
    }
}
