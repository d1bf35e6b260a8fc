using Pilm.Cluster.Actors;
using Pilm.Cluster.Storage;
using Pilm.Cluster.Wire;
using Pilm.Distribution;

namespace Pilm.Cluster.Nodes;

/// <summary>A worker on a node.</summary>
internal readonly record struct Tenant(int Node, int Worker);

/// <summary>What a <see cref="Dealer"/> needs of its cluster.</summary>
internal interface ILandlords
{
    /// <summary>This node, on which all masters run.</summary>
    int Self { get; }

    Offer[] Offers { get; }

    /// <summary>Asks the nodes which workers of the attempt's team they hold. It blocks.</summary>
    Tenant[] TenantsOf(Attempt attempt);

    void Release(Attempt attempt, Tenant tenant);
}

/// <summary>Keeps the books of the nodes' memory, for all runs that have a master, and deals their teams out.</summary>
/// <param name="nodes">The cluster.</param>
/// <param name="largeMaster">
/// A master that needs more bytes gets fewer blocks by as much, even where memory abounds. For a smaller one that would
/// cost more time than the memory is worth.
/// </param>
internal sealed class Dealer(ILandlords nodes, long largeMaster = 512L << 20) : IDealer
{
    // A guess at a factor may be this many times too large, and only its worker can tell.
    private const int GuessError = 2;

    private readonly Lock _gate = new();
    private readonly List<Team> _teams = [];
    private Dictionary<string, MemoryNeed> _runs = [];

    public int Self => nodes.Self;

    public Offer[] Offers => nodes.Offers;

    /// <summary>The bytes of the workers on the masters' own node.</summary>
    public long HeldHere
    {
        get
        {
            lock (_gate)
                return _teams.Sum(team => team.LoadOn(Self).Held);
        }
    }

    /// <summary>These runs have a master, and no others.</summary>
    public void Reserve(Dictionary<string, MemoryNeed> runs)
    {
        lock (_gate)
        {
            _runs = runs;
            _teams.RemoveAll(team => !runs.ContainsKey(team.Attempt.Run));
        }
    }

    /// <exception cref="NoRoomException">The nodes cannot hold the team beside the others.</exception>
    public Homes Deal(Attempt attempt, TeamKind kind, WorkerSize[] sizes)
    {
        bool isInherited;
        lock (_gate)
            isInherited = attempt.IsOfEarlierMaster(attempt.Team) && !_teams.Exists(team => team.Serves(attempt));
        Tenant[] found = isInherited ? nodes.TenantsOf(attempt) : [];

        lock (_gate)
        {
            Team team = Enter(attempt, kind, sizes, found);
            Offer[] offers = Offers;
            int[]? homes = DealOf(team, offers);
            foreach (Tenant moved in team.Tenants.Where(tenant => homes?[tenant.Worker] != tenant.Node))
                nodes.Release(attempt, moved);
            if (homes is null)
                throw Refuse(team, offers);
            team.Tenants = [.. homes.Select((node, worker) => new Tenant(node, worker))];
            team.CheckedFor = offers;
            return Homes.From(homes);
        }
    }

    public void NoteSize(Attempt attempt, int worker, WorkerSize? size)
    {
        lock (_gate)
        {
            if (Find(attempt) is not { } team)
                return;
            if (size is { } measured)
                team.Workers[worker] = LoadOf(measured, _runs[attempt.Run]);
            team.Unmeasured.Remove(worker);
            team.HasNewSizes = team.Unmeasured.Count == 0;
        }
    }

    public bool Stands(Attempt attempt)
    {
        lock (_gate)
        {
            if (Find(attempt) is not { } team)
                return false;
            Offer[] offers = Offers;
            bool areNodesSame = offers.SequenceEqual(team.CheckedFor);
            if (areNodesSame && (!team.HasNewSizes || Array.TrueForAll(SeatsFor(team, offers), team.FitsOn)))
                team.HasNewSizes = false;
            else if (DealOf(team, offers) is { } homes && team.LivesIn(homes))
                (team.CheckedFor, team.HasNewSizes) = (offers, false);
            else
                return false;
            return true;
        }
    }

    public void Forget(Attempt attempt)
    {
        lock (_gate)
            _teams.RemoveAll(team => team.Is(attempt));
    }

    private static Load LoadOf(WorkerSize size, MemoryNeed need)
    {
        long working = need.WithInverse ? Math.Max(size.Solving, size.Inverting) : size.Solving;
        return new Load(Math.Max(1, size.Held), working, working);
    }

    private Team? Find(Attempt attempt) => _teams.Find(team => team.Is(attempt));

    private Team Enter(Attempt attempt, TeamKind kind, WorkerSize[] sizes, Tenant[] found)
    {
        Team? team = _teams.Find(other => other.Attempt.Run == attempt.Run && other.Kind == kind);
        if (!_runs.TryGetValue(attempt.Run, out MemoryNeed need) || team?.Attempt.Number > attempt.Number)
            throw new OperationCanceledException("This master has been stopped.");
        if (team?.Serves(attempt) != true)
        {
            _teams.RemoveAll(other => other == team);
            team = new Team(kind, Array.ConvertAll(sizes, size => LoadOf(size, need)))
            {
                Attempt = attempt,
                Tenants = found,
                IsWeighed = Array.Exists(sizes, size => size.Held > 0),
            };
            _teams.Add(team);
        }
        team.Attempt = attempt;
        return team;
    }

    // Workers allocate their factors only when they first compute, so they can be tried where they may not fit.
    private int[]? DealOf(Team team, Offer[] offers)
    {
        Seat[] seats = SeatsFor(team, offers);
        var earlier = new int?[team.Workers.Length];
        foreach (var (node, worker) in team.Tenants)
            earlier[worker] = node;
        IEnumerable<Load> atBest = team.Workers.Select(
            (load, worker) =>
                team.Unmeasured.Contains(worker) ? new Load(Math.Max(1, load.Held / GuessError), 0, 0) : load
        );
        return Nodes.Deal.Of(team.Workers, seats, earlier) ?? Nodes.Deal.Of([.. atBest], seats, earlier);
    }

    private Seat[] SeatsFor(Team team, Offer[] offers)
    {
        var masters = new Load(_runs.Values.Sum(need => need.Master), 0, 0);
        long own = _runs[team.Attempt.Run].Master;
        long handicap = team.IsWeighed && own > largeMaster ? own : 0;
        return Array.ConvertAll(offers, offer =>
        {
            Load others = Load.Sum(_teams.Where(other => other != team).Select(other => other.LoadOn(offer.Node)));
            return offer.Node == Self ? new Seat(offer, others + masters, handicap) : new Seat(offer, others);
        });
    }

    private NoRoomException Refuse(Team team, Offer[] offers)
    {
        string run = team.Attempt.Run;
        Load[] workers = [.. _teams.Where(other => other.Attempt.Run == run).SelectMany(other => other.Workers)];
        _teams.Remove(team);
        return new NoRoomException(new Shortage(workers, offers, HadCompany: _runs.Count > 1));
    }

    private sealed class Team(TeamKind kind, Load[] workers)
    {
        public TeamKind Kind => kind;

        public Load[] Workers => workers;

        public HashSet<int> Unmeasured { get; } = [.. Enumerable.Range(0, workers.Length)];

        /// <summary>False if its workers state no size, and are only counted.</summary>
        public required bool IsWeighed { get; init; }

        /// <summary>The latest.</summary>
        public required Attempt Attempt { get; set; }

        public required Tenant[] Tenants { get; set; }

        /// <summary>The nodes for which the deal is known to stand.</summary>
        public Offer[] CheckedFor { get; set; } = [];

        /// <summary>Whether all workers have told their sizes, and those have yet to be checked.</summary>
        public bool HasNewSizes { get; set; }

        public bool Serves(Attempt attempt) => (Attempt.Run, Attempt.Team) == (attempt.Run, attempt.Team);

        public bool Is(Attempt attempt) => (Attempt.Run, Attempt.Number) == (attempt.Run, attempt.Number);

        public bool LivesIn(int[] homes) => Array.TrueForAll(Tenants, tenant => homes[tenant.Worker] == tenant.Node);

        public Load LoadOn(int node) =>
            Load.Sum(Tenants.Where(tenant => tenant.Node == node).Select(tenant => workers[tenant.Worker]));

        public bool FitsOn(Seat seat) =>
            LoadOn(seat.Offer.Node) is var load
            && (load == default || (seat.Taken + load).BytesOn(seat.Offer.Threads) <= seat.Offer.Memory);
    }
}
