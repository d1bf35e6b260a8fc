namespace Pilm.Cluster.Nodes;

/// <summary>The bytes that some workers take together.</summary>
/// <param name="Held">All the time.</param>
/// <param name="Working">Besides, if all computed at once.</param>
/// <param name="MostWorking">The largest part of that.</param>
internal readonly record struct Load(long Held, long Working, long MostWorking)
{
    public static Load operator +(Load a, Load b) =>
        new(a.Held + b.Held, a.Working + b.Working, Math.Max(a.MostWorking, b.MostWorking));

    public static Load Sum(IEnumerable<Load> loads) => loads.Aggregate(default(Load), (sum, load) => sum + load);

    public long BytesOn(int threads) => Held + Math.Min(Working, threads * MostWorking);
}

/// <summary>A node, as one team finds it.</summary>
/// <param name="Offer">All that it has.</param>
/// <param name="Taken">By masters and other teams.</param>
/// <param name="Handicap">The bytes by which its share of the team is to be smaller than the others'.</param>
internal sealed record Seat(Offer Offer, Load Taken = default, long Handicap = 0);

/// <summary>
/// Deals a team out in proportion to the nodes' threads, as far as their memory allows. Workers with close numbers are
/// close in the network too, so each node gets a stretch of them, and most of what they say stays within it.
/// </summary>
internal sealed class Deal
{
    // Sizes are never exact, so no node is filled beyond this share of its memory while others have room.
    private const double ComfortableShare = 0.6;

    // A move costs a reload and the iteration in hand. It pays only if a node has this many times its fair load.
    private const double Overload = 1.25;

    private const int Bisections = 40;

    private readonly Load[] _workers;
    private readonly Seat[] _seats;

    private Deal(Load[] workers, Seat[] seats)
    {
        _workers = workers;

        // The largest separators come last in a team, and need the most room.
        _seats = [.. seats.OrderBy(seat => seat.Offer.Memory - seat.Taken.Held)];
    }

    /// <summary>The node of each worker, or null if they do not fit.</summary>
    /// <param name="workers">The team.</param>
    /// <param name="seats">The nodes.</param>
    /// <param name="earlier">Where each worker lives now, if anywhere. It stays unless its node has too much.</param>
    public static int[]? Of(Load[] workers, Seat[] seats, int?[]? earlier = null)
    {
        var deal = new Deal(workers, seats);
        Hand? fresh = deal.Complete(new Hand(deal));
        Hand? mended = earlier is null ? null : deal.Complete(deal.Keep(earlier, fresh?.Level ?? double.MaxValue));
        return (mended ?? fresh)?.Nodes;
    }

    private static double Least(double upper, Predicate<double> suffices)
    {
        double lower = 0;
        for (int step = 0; step < Bisections; step++)
        {
            double middle = (lower + upper) / 2;
            (lower, upper) = suffices(middle) ? (lower, middle) : (middle, upper);
        }
        return upper;
    }

    private static bool Fits(Seat seat, Load load, double share, double level) =>
        (seat.Taken + load).BytesOn(seat.Offer.Threads) <= share * seat.Offer.Memory && LevelOf(seat, load) <= level;

    // A node's largest fronts seldom come at once. There must be room for them, but they are no measure of its load.
    private static double LevelOf(Seat seat, Load load) => (seat.Handicap + load.Held) / (double)seat.Offer.Threads;

    private Hand Keep(int?[] earlier, double level)
    {
        var hand = new Hand(this);
        ILookup<int?, int> held = Enumerable.Range(0, _workers.Length).ToLookup(worker => earlier[worker]);
        foreach (var (index, seat) in _seats.Index())
        {
            IEnumerable<int> workers = held[seat.Offer.Node];
            Load whole = Load.Sum(workers.Select(worker => _workers[worker]));
            double limit = LevelOf(seat, whole) / Overload <= level ? double.MaxValue : level;
            foreach (int worker in workers)
            {
                if (!hand.TryPut(worker, index, share: 1, limit))
                    break;
            }
        }
        return hand;
    }

    // Seats the workers that have no node yet: first within the least memory, then as evenly as that allows.
    private Hand? Complete(Hand begun)
    {
        if (Pack(begun, share: 1, double.MaxValue) is not { } any)
            return null;
        double share = Least(1, tried => Pack(begun, tried, double.MaxValue) is not null);
        share = Math.Max(share, ComfortableShare);
        if (Pack(begun, share, double.MaxValue) is not { } roomy)
            return any;
        return Pack(begun, share, Least(roomy.Level, tried => Pack(begun, share, tried) is not null));
    }

    private Hand? Pack(Hand begun, double share, double level)
    {
        Hand hand = begun.Copy();
        int seat = 0;
        foreach (int worker in begun.Unseated)
        {
            while (seat < _seats.Length && !hand.TryPut(worker, seat, share, level))
                seat++;
            if (seat == _seats.Length)
                return null;
        }
        return hand;
    }

    /// <summary>A deal in the making.</summary>
    private sealed class Hand(Deal deal, int?[] seatOfWorker, Load[] loads)
    {
        public Hand(Deal deal)
            : this(deal, new int?[deal._workers.Length], new Load[deal._seats.Length]) { }

        public IEnumerable<int> Unseated =>
            Enumerable.Range(0, seatOfWorker.Length).Where(worker => seatOfWorker[worker] is null);

        /// <summary>The most bytes held for each thread, on any node that has workers.</summary>
        public double Level => seatOfWorker.Max(seat => LevelOf(deal._seats[seat!.Value], loads[seat.Value]));

        public int[] Nodes => Array.ConvertAll(seatOfWorker, seat => deal._seats[seat!.Value].Offer.Node);

        public Hand Copy() => new(deal, [.. seatOfWorker], [.. loads]);

        public bool TryPut(int worker, int seat, double share, double level)
        {
            Load load = loads[seat] + deal._workers[worker];
            if (!Fits(deal._seats[seat], load, share, level))
                return false;
            loads[seat] = load;
            seatOfWorker[worker] = seat;
            return true;
        }
    }
}
