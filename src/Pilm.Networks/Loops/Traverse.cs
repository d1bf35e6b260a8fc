using System.Numerics;

namespace Pilm.Networks.Loops;

/// <summary>A leg as a traverse runs along it.</summary>
/// <param name="Leg">What was measured.</param>
/// <param name="From">The point at which the traverse enters it.</param>
/// <param name="To">The point at which it leaves.</param>
/// <param name="Line">Its node among the <see cref="Bearings"/>, if an angle was measured along it.</param>
internal readonly record struct TraverseLeg(Leg Leg, int From, int To, int? Line)
{
    public TraverseLeg Reversed => this with { From = To, To = From };
}

/// <summary>
/// Computes one traverse as a surveyor does: an angular misclosure is first shared equally among the stations, and the
/// linear one is what then remains. A result is null if the angles between two legs could not be traced.
/// </summary>
internal sealed class Traverse(TraverseLeg[] legs, Discrepancies discrepancies, Bearings bearings, PlaneControl control)
{
    private Propagation Propagation => discrepancies.Propagation;

    private IEnumerable<int> Points => legs.Select(leg => leg.From).Append(legs[^1].To);

    public Closure? CloseOnItself()
    {
        if (Turns(opening: []) is not { } turns || TurnBetween(legs[^1], legs[0]) is not { } closing)
            return null;
        Course course = Run(turns, closing, firstShared: 1);
        Propagate(course, effect => effect);
        Condition condition = legs.Length == 2 ? Condition.RepeatedDistance : Condition.ClosedTraverse;
        return Propagation.Close(condition, course.Span.Magnitude, Points);
    }

    public Closure? CloseOnControl()
    {
        List<Step>? opening = Orientation(legs[0]);
        List<Step>? atEnd = Orientation(legs[^1]);
        if (opening is null && atEnd is not null)
            return Reversed().CloseOnControl(atEnd, closing: null);
        List<Step>? closing = atEnd?.ConvertAll(step => step.Reversed);
        return opening is null ? CloseOnSpan() : CloseOnControl(opening, closing);
    }

    private Traverse Reversed() =>
        new([.. Enumerable.Reverse(legs).Select(leg => leg.Reversed)], discrepancies, bearings, control);

    // The bearing of a single leg is judged among the angles.
    private List<Step>? Orientation(TraverseLeg leg) =>
        legs.Length > 1 && leg.Line is int line ? bearings.FromKnownBearing(line) : null;

    private Complex KnownSpan() => control.PositionOf(legs[^1].To) - control.PositionOf(legs[0].From);

    private Closure? CloseOnControl(List<Step> opening, List<Step>? closing)
    {
        if (Turns(opening) is not { } turns)
            return null;
        Course course = Run(turns, closing, firstShared: 0);
        Propagate(course, effect => effect);
        control.Propagate(legs[0].From, shift => shift);
        control.Propagate(legs[^1].To, shift => -shift);
        return Propagation.Close(Condition.TraverseBetweenControl, (course.Span - KnownSpan()).Magnitude, Points);
    }

    private Closure? CloseOnSpan()
    {
        if (Turns(opening: []) is not { } turns)
            return null;
        Course course = Run(turns, closing: null, firstShared: 0);
        Complex known = KnownSpan();
        Propagate(course, effect => Lengthening(course.Span, effect));
        control.Propagate(legs[0].From, shift => Lengthening(known, shift));
        control.Propagate(legs[^1].To, shift => -Lengthening(known, shift));
        return Propagation.Close(Condition.UnorientedTraverse, course.Span.Magnitude - known.Magnitude, Points);

        static Complex Lengthening(Complex line, Complex shift) => (shift / line).Real * line.Magnitude;
    }

    // For each leg, the angles that lead to it.
    private List<Step>[]? Turns(List<Step> opening)
    {
        var turns = new List<Step>[legs.Length];
        turns[0] = opening;
        for (int leg = 1; leg < legs.Length; leg++)
        {
            if (TurnBetween(legs[leg - 1], legs[leg]) is not { } turn)
                return null;
            turns[leg] = turn;
        }
        return turns;
    }

    // Legs without angles follow each other only as repeats of one line.
    private List<Step>? TurnBetween(TraverseLeg leg, TraverseLeg next) =>
        leg.Line is int from && next.Line is int to ? bearings.Between(from, to) : [];

    // The turns from firstShared on, and the closing one, each take their share of the angular misclosure.
    private Course Run(List<Step>[] turns, List<Step>? closing, int firstShared)
    {
        double[] corrections = Array.ConvertAll(turns, bearings.CorrectionAlong);
        double angular = closing is null ? 0 : Angles.Wrap(corrections.Sum() + bearings.CorrectionAlong(closing));
        var course = new Course(turns, closing ?? [], new Complex[legs.Length]);
        Point[] starts = discrepancies.Network.Points;
        double correction = 0;
        for (int leg = 0; leg < legs.Length; leg++)
        {
            correction += corrections[leg];
            double share = closing is null ? 0 : (leg + 1.0 - firstShared) / (legs.Length + 1 - firstShared);
            double atStart = (starts[legs[leg].To].Position - starts[legs[leg].From].Position).Phase;
            Complex vector = Complex.FromPolarCoordinates(legs[leg].Leg.Length, atStart + correction - share * angular);
            course.Vectors[leg] = vector;
            course.Span += vector;
            course.SharedSpan += share * vector;
        }
        return course;
    }

    // An error in a turn swings all later legs, less what the sharing swings back.
    private void Propagate(Course course, Func<Complex, Complex> effectOf)
    {
        Complex later = course.Span;
        foreach (var (at, vector) in course.Vectors.Index())
        {
            bearings.Propagate(course.Turns[at], effectOf(Complex.ImaginaryOne * (later - course.SharedSpan)));
            later -= vector;

            Leg leg = legs[at].Leg;
            Complex stretch = effectOf(vector / leg.Length);
            Propagation.Add(leg.Distance, leg.PerDistance * stretch);
            if (leg.Vertical != Observation.None)
                Propagation.Add(leg.Vertical, leg.PerVertical * stretch);
        }
        bearings.Propagate(course.Closing, effectOf(-Complex.ImaginaryOne * course.SharedSpan));
    }

    private sealed record Course(List<Step>[] Turns, List<Step> Closing, Complex[] Vectors)
    {
        /// <summary>From the first point to the last.</summary>
        public Complex Span { get; set; }

        /// <summary>The sum of the legs, each times its share of the angular misclosure.</summary>
        public Complex SharedSpan { get; set; }
    }
}
